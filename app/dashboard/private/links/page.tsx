export { LinksPage as default } from "@/components/private/shielded/links-page";

export const metadata = { title: "Shielded links" };
