export { ApiPage as default } from "@/components/apis/api-page";

export const metadata = { title: "API" };
