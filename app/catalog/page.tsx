export { CatalogPage as default } from "@/components/catalog/catalog-page";

export const metadata = { title: "Catalogue" };
