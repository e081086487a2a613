import type { JSX } from "preact";

/** Strokes on a grid of 20. */
const paths = {
  plugins: "M7 2.5v4M13 2.5v4M4.5 6.5h11V10a5.5 5.5 0 0 1-11 0zM10 15.5V18",
  providers: "M2.5 10h5l4-5h6M7.5 10l4 5h6M15 2.5 17.5 5 15 7.5M15 12.5l2.5 2.5-2.5 2.5",
  tasks: "M10 2.5a7.5 7.5 0 1 0 0 15 7.5 7.5 0 0 0 0-15zM10 6v4l2.8 1.8",
  health: "M2 10.5h3.5l2.2-6 4.3 11.5 2.3-5.5H18",
  dispatches: "M3 5h7M6 10h11M9 15h5",
  explain: "M9 3a6 6 0 1 0 0 12A6 6 0 0 0 9 3zM13.5 13.5l4 4",
  fire: "M6 3.5 16 10 6 16.5z",
  upload: "M10 13V3.5M6.5 7 10 3.5 13.5 7M3.5 13v3.5h13V13",
  back: "M12 4.5 6.5 10l5.5 5.5",
  close: "M5 5l10 10M15 5 5 15",
  lock: "M4.5 9h11v8h-11zM7 9V6a3 3 0 0 1 6 0v3",
};

export type IconName = keyof typeof paths;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg viewBox="0 0 20 20" width="18" height="18" aria-hidden="true">
      <path d={paths[name]} />
    </svg>
  );
}
