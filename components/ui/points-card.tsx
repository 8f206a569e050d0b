import type { ReactNode } from "react";
import { Card } from "./card";

/** Short texts under their headings, such as what a feature trusts. */
export function PointsCard({ title, points }: { title: string; points: Record<string, string> }): ReactNode {
  return (
    <Card title={title}>
      <dl className="flex flex-col gap-4 text-[13px]">
        {Object.entries(points).map(([heading, text]) => (
          <div key={heading}>
            <dt className="font-medium">{heading}</dt>
            <dd className="mt-0.5 text-muted">{text}</dd>
          </div>
        ))}
      </dl>
    </Card>
  );
}
