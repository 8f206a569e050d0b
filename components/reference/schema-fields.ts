/** The part of JSON Schema that the API's document uses. */
export type Schema = {
  type?: string | string[];
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  minimum?: number;
  maximum?: number;
  minLength?: number;
  maxLength?: number;
  minItems?: number;
  maxItems?: number;
};

export type SchemaField = { name: string; type: string; required: boolean; notes: string[] };

function variantsOf(schema: Schema): Schema[] {
  return (schema.anyOf ?? schema.oneOf)?.flatMap(variantsOf) ?? [schema];
}

function typeOf(schema: Schema): string {
  const names = variantsOf(schema).flatMap((variant) => {
    const values = variant.const === undefined ? variant.enum : [variant.const];
    if (values) return values.map((value) => JSON.stringify(value));
    if (!variant.items) return variant.type ?? "any";
    const item = typeOf(variant.items);
    return item.includes(" | ") ? `(${item})[]` : `${item}[]`;
  });
  return [...new Set(names)].join(" | ");
}

function range(least: number | undefined, most: number | undefined, unit = ""): string[] {
  // Every integer is given the bounds of a safe one, which say nothing.
  const [from, to] = [least, most].map((bound) =>
    bound === undefined || Math.abs(bound) >= Number.MAX_SAFE_INTEGER
      ? undefined
      : bound.toLocaleString("en-US"),
  );
  if (from && to) return [`From ${from} to ${to}${unit}`];
  return from ? [`At least ${from}${unit}`] : to ? [`At most ${to}${unit}`] : [];
}

export function toField(name: string, schema: Schema, required: boolean): SchemaField {
  const variants = variantsOf(schema);
  const notes = [
    ...[schema, ...variants].flatMap(({ description }) => description ?? []),
    ...variants.flatMap((variant) => [
      ...range(variant.minimum, variant.maximum),
      ...range(variant.minLength, variant.maxLength, " characters"),
      ...range(variant.minItems, variant.maxItems, " items"),
    ]),
    ...(schema.default === undefined ? [] : [`Default: ${JSON.stringify(schema.default)}`]),
  ];
  return { name, type: typeOf(schema), required, notes: [...new Set(notes)] };
}

/** Every field at any depth, named by its path, such as `endpoints[].subscription.calls`. */
export function fieldsOf(schema: Schema, path = ""): SchemaField[] {
  return variantsOf(schema).flatMap(({ items, properties = {}, required }) => {
    if (items) return fieldsOf(items, `${path}[]`);
    return Object.entries(properties).flatMap(([key, inner]) => {
      const name = path ? `${path}.${key}` : key;
      return [toField(name, inner, required?.includes(key) ?? false), ...fieldsOf(inner, name)];
    });
  });
}
