import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { ApiError } from "@/components/api/api-error";

/** Messages by field path, such as `endpoints.0.usdPrice`: the paths that the API's `issues` use. */
export type FieldErrors = Record<string, string | undefined>;

export type Binding<Value> = { value: Value; onChange: (value: Value) => void; error: string | undefined };

export type FormState<Values> = {
  values: Values;
  errors: FieldErrors;
  /** Why the server refused the last submission. */
  failure: Error | null;
  busy: boolean;
  change: (changes: Partial<Values>) => void;
  field: <Name extends keyof Values & string>(name: Name) => Binding<Values[Name]>;
  submit: () => Promise<void>;
};

type FormOptions<Values, Result> = {
  initial: Values;
  check?: (values: Values) => FieldErrors;
  send: (values: Values) => Promise<Result>;
  onSuccess?: (result: Result) => void;
};

/** A form's values, its checks, and its one request. Checks show from the first submission on. */
export function useForm<Values extends object, Result>({
  initial,
  check,
  send,
  onSuccess,
}: FormOptions<Values, Result>): FormState<Values> {
  const [values, setValues] = useState(initial);
  const [submitted, setSubmitted] = useState(false);
  const mutation = useMutation({ mutationFn: send, onSuccess });

  const problems = Object.entries(check?.(values) ?? {}).filter(([, message]) => message);
  const errors: FieldErrors = {
    ...(mutation.error instanceof ApiError ? mutation.error.fieldErrors : {}),
    ...(submitted ? Object.fromEntries(problems) : {}),
  };

  function change(changes: Partial<Values>): void {
    setValues((current) => ({ ...current, ...changes }));
    if (mutation.isError) mutation.reset();
  }

  async function submit(): Promise<void> {
    if (mutation.isPending) return;
    setSubmitted(problems.length > 0);
    // A failure is shown from the mutation's state.
    if (problems.length === 0) await mutation.mutateAsync(values).catch(() => undefined);
  }

  return {
    values,
    errors,
    failure: mutation.error,
    busy: mutation.isPending,
    change,
    submit,
    field: (name) => ({
      value: values[name],
      error: errors[name],
      onChange: (value) => change({ [name]: value } as unknown as Partial<Values>),
    }),
  };
}
