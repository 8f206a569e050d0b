import { useSearchParams } from "next/navigation";

/** A value kept in the query string, so that it survives a reload and can be shared. */
export function useUrlState(name: string, fallback = ""): [string, (value: string) => void] {
  const value = useSearchParams().get(name) ?? fallback;

  function setValue(next: string): void {
    const url = new URL(window.location.href);
    if (next === fallback) url.searchParams.delete(name);
    else url.searchParams.set(name, next);
    window.history.replaceState(null, "", url);
  }

  return [value, setValue];
}

/** The same for one of a fixed set. The first option is the default, and stands in for an unknown value. */
export function useUrlChoice<Value extends string>(
  name: string,
  options: readonly [{ value: Value }, ...{ value: Value }[]],
): [Value, (value: Value) => void] {
  const [text, setValue] = useUrlState(name, options[0].value);
  return [(options.find((option) => option.value === text) ?? options[0]).value, setValue];
}
