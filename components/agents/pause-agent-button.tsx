import { useMutation } from "@tanstack/react-query";
import { Pause, Play } from "lucide-react";
import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { Button } from "@/components/ui/button";
import { toast, toastError } from "@/components/ui/toast";

/** An owner's pause and an admin's are separate, and each has a `path` of its own. */
export function PauseAgentButton({ path, paused }: { path: string; paused: boolean }): ReactNode {
  const toggle = useMutation({
    mutationFn: (pause: boolean) => request("PATCH", path, { paused: pause }),
    onSuccess: (_agent, pause) => toast(pause ? "Agent paused" : "Your pause is lifted"),
    onError: toastError,
  });
  return (
    <Button icon={paused ? Play : Pause} busy={toggle.isPending} onClick={() => toggle.mutate(!paused)}>
      {paused ? "Resume" : "Pause"}
    </Button>
  );
}
