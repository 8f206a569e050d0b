export { AuthorizePage as default } from "@/components/authorize/authorize-page";

export const metadata = { title: "Authorize an agent" };
