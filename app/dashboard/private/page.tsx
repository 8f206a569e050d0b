export { TokenPage as default } from "@/components/private/token/token-page";

export const metadata = { title: "Confidential token" };
