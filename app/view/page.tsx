export { AuditorPage as default } from "@/components/private/token/auditor-page";

export const metadata = { title: "A shared balance" };
