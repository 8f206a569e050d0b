import type { ReactNode } from "react";
import { Button } from "./button";
import { Notice } from "./notice";
import type { FormState } from "./use-form";

type FormProps = {
  form: Pick<FormState<unknown>, "submit" | "busy" | "failure">;
  submitLabel: string;
  /** Drawn before the submit button, such as Cancel. */
  actions?: ReactNode;
  children: ReactNode;
};

export function Form({ form, submitLabel, actions, children }: FormProps): ReactNode {
  async function submit(element: HTMLFormElement): Promise<void> {
    await form.submit();
    requestAnimationFrame(() => element.querySelector<HTMLElement>('[aria-invalid="true"]')?.focus());
  }

  return (
    // The browser's own validation stays on: a half-typed date reads as empty, and only it can tell.
    <form
      className="flex flex-col gap-4"
      onSubmit={(event) => {
        event.preventDefault();
        void submit(event.currentTarget);
      }}
    >
      {children}
      {form.failure && <Notice tone="danger">{form.failure.message}</Notice>}
      <div className="flex flex-wrap justify-end gap-2">
        {actions}
        <Button type="submit" variant="primary" busy={form.busy}>
          {submitLabel}
        </Button>
      </div>
    </form>
  );
}
