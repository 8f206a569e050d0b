import { useResource } from "@/components/api/use-resource";
import { useSession } from "@/components/api/use-session";

/** Asks the server, since the list of admins may have changed since sign-in. */
export function useIsAdmin(): boolean {
  const session = useSession();
  return useResource<{ admin: boolean }>("/v1/auth/session").data?.admin ?? session.admin;
}
