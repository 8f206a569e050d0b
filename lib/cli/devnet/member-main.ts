// The local members' entry point. It loads a fraction of what the whole command does, and five start at once.
import { runMember } from "@/lib/cli/committee";

await runMember(process.argv[2] ?? ".");
process.exit(0);
