export { NewApiPage as default } from "@/components/apis/new-api-page";

export const metadata = { title: "List an API" };
