import type { ReactNode } from "react";
import { curlLine } from "@/components/api/curl";
import { CodeLine } from "@/components/ui/code-line";
import { ACCESS, type Operation } from "./operations";
import { fieldsOf, toField, type SchemaField } from "./schema-fields";

export function OperationDetails({ operation, origin }: { operation: Operation; origin: string }): ReactNode {
  const { method, path, parameters, requestBody, responses } = operation;
  const access = ACCESS[operation["x-access"]];
  const body = requestBody?.content["application/json"].schema;
  const given = (place: string): SchemaField[] =>
    parameters
      .filter((one) => one.in === place)
      .map(({ name, schema, required }) => toField(name, schema, required));
  const curl = curlLine({
    url: origin + path,
    method: method === "ANY" ? "GET" : method,
    headers: { ...access.headers, ...(body && { "Content-Type": "application/json" }) },
  });
  const [success] = Object.keys(responses);
  return (
    <>
      <p>
        {access.text} It answers {success} when it succeeds.
      </p>
      <Fields title="Path parameters" fields={given("path")} />
      <Fields title="Query parameters" fields={given("query")} />
      <Fields title="JSON body" fields={body ? fieldsOf(body) : []} />
      <CodeLine label="With curl" text={body ? `${curl} -d @body.json` : curl} />
    </>
  );
}

function Fields({ title, fields }: { title: string; fields: SchemaField[] }): ReactNode {
  if (fields.length === 0) return null;
  return (
    <div role="group" aria-label={title}>
      <p className="mb-1.5 text-xs font-medium text-muted">{title}</p>
      <dl className="divide-y rounded-lg border">
        {fields.map(({ name, type, required, notes }, index) => (
          // The variants of a union can repeat a name.
          <div key={index} className="grid gap-x-4 gap-y-0.5 px-3 py-2 wrap-anywhere md:grid-cols-[2fr_3fr]">
            <dt>
              <code className="text-xs font-medium">{name}</code>{" "}
              {required && <span className="text-xs text-warning">required</span>}
            </dt>
            <dd className="text-muted">
              <code className="text-xs">{type}</code> {notes.length > 0 && <p>{notes.join(". ")}.</p>}
            </dd>
          </div>
        ))}
      </dl>
    </div>
  );
}
