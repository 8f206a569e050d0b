export { AdminPage as default } from "@/components/admin/admin-page";

export const metadata = { title: "Admin" };
