export { EncryptedPage as default } from "@/components/private/encrypted/encrypted-page";

export const metadata = { title: "Encrypted transaction" };
