export { ApisPage as default } from "@/components/apis/apis-page";

export const metadata = { title: "APIs" };
