import {
  type AddPanelOptions,
  createDockview,
  type DockviewApi,
  type IContentRenderer,
  type SerializedDockview,
} from "dockview";
import { type FunctionComponent, render } from "preact";
import type { Client } from "./client.ts";
import { GraphPanel } from "./graph_panel.tsx";
import { InspectorPanel } from "./inspector_panel.tsx";
import { CrashPanel, LogPanel } from "./journal_panels.tsx";
import { layersOf } from "./layers.ts";
import { LoadPanel } from "./load_panel.tsx";
import { remember, remembered } from "./memory.ts";
import { PlotPanel } from "./plot_panel.tsx";
import { ScenePanel } from "./scene_panel.tsx";
import { OutputPanel, PartPanel } from "./viz_panels.tsx";

/** Every kind of panel. One with a title is always on offer. One that is `kept` goes on while its tab is hidden. */
const PANELS: Record<
  string,
  { Content: FunctionComponent<{ client: Client; id: string }>; title?: string; kept?: boolean }
> = {
  scene: { Content: ScenePanel, title: "3D view", kept: true },
  graph: { Content: GraphPanel, title: "Actors" },
  load: { Content: LoadPanel, title: "Load" },
  inspector: { Content: InspectorPanel, title: "Inspector", kept: true },
  logs: { Content: LogPanel, title: "Log" },
  crashes: { Content: CrashPanel, title: "Crashes" },
  plots: { Content: PlotPanel, title: "Plot", kept: true },
  part: { Content: PartPanel },
  output: { Content: OutputPanel },
};

/** Milliseconds for which a panel keeps its place while its actor runs and does not show it, as just after a start. */
const GRACE = 5000;

const PHONE = "(max-width: 720px)";

export interface Offer {
  id: string;
  component: string;
  title: string;
  /** Panels of one host are the tabs of one window. */
  host?: string;
  floating?: { x?: number; y?: number; width?: number; height?: number };
}

/** The panels, and their layout, which is remembered apart for a phone and for a wide window. */
export class Dock {
  readonly #api: DockviewApi;
  /** When each passing panel was last on offer, or had a reason not to be. */
  readonly #seenAt = new Map<string, number>();
  #phone = matchMedia(PHONE).matches;

  constructor(private readonly element: HTMLElement, private readonly client: Client) {
    this.#api = createDockview(element, {
      theme: { name: "shinar", className: "dockview-theme-shinar" },
      floatingGroupBounds: "boundedWithinViewport",
      createComponent: ({ id, name }) => contentOf(name, id, client),
    });
    this.#restore();
    this.#api.onDidLayoutChange(() => remember(this.#key, this.#api.toJSON()));
    matchMedia(PHONE).onchange = ({ matches }) => {
      this.#phone = matches;
      this.#restore();
    };
    client.on("status", () => this.#follow());
    client.on("connection", () => this.#seenAt.clear());
    client.on("selection", () => this.show(this.offers.find(({ id }) => id === "inspector")!));
  }

  get offers(): Offer[] {
    const { client } = this;
    return [
      ...Object.entries(PANELS).flatMap(([id, { title }]) => title ? { id, component: id, title } : []),
      ...client.items("window").map(({ key, title, position, size, host }) => {
        const [x, y] = position ?? [24, 96], [width, height] = size ?? [320, 240];
        return {
          id: key,
          component: "part",
          title,
          host,
          floating: !(position || size || host) ? undefined : { x, y, width, height },
        };
      }),
      ...client.items("view").map(({ key, title }) => ({ id: key, component: "part", title })),
      ...layersOf(client).filter(({ output }) => client.pictures.get(output)).map(({ output }) => ({
        id: output,
        component: "output",
        title: output,
      })),
    ];
  }

  show({ floating, host, ...panel }: Offer, inactive = false): void {
    const api = this.#api, open = api.getPanel(panel.id);
    if (open) return inactive ? undefined : open.api.setActive();
    const fellow = host && this.offers.find((offer) => offer.host === host && api.getPanel(offer.id));
    if (fellow) return void api.addPanel({ ...panel, inactive, position: { referencePanel: fellow.id } });
    if (floating && !this.#phone) return void api.addPanel({ ...panel, floating });
    const beside = [this.#phone ? "graph" : "plots", "inspector"].find((id) => api.getPanel(id));
    const position = beside ? { referencePanel: beside } : undefined;
    api.addPanel({ ...panel, inactive: inactive && this.#phone, position });
  }

  reset(): void {
    const api = this.#api, { clientWidth: width, clientHeight: height } = this.element;
    const add = (id: string, referencePanel?: string, direction = "within", size = {}): void => {
      const position = referencePanel && { referencePanel, direction };
      api.addPanel(
        {
          id,
          component: id,
          title: PANELS[id].title,
          position,
          inactive: direction === "within" && !!position,
          ...size,
        } as AddPanelOptions,
      );
    };
    api.clear();
    api.layout(width, height);
    add("scene");
    if (this.#phone) {
      add("graph", "scene", "below", { initialHeight: 0.3 * height });
      for (const id of ["inspector", "logs", "crashes", "plots", "load"]) add(id, "graph");
    } else {
      add("graph", "scene", "right", { initialWidth: Math.min(520, 0.34 * width) });
      add("load", "graph");
      add("inspector", "graph", "below", { initialHeight: 0.48 * height });
      add("logs", "scene", "below", { initialHeight: 0.28 * height });
      add("crashes", "logs");
      add("plots", "logs", "right");
    }
    remember(`${this.#key}.opened`, []);
  }

  get #key(): string {
    return this.#phone ? "layout.phone" : "layout.wide";
  }

  #restore(): void {
    this.#api.layout(this.element.clientWidth, this.element.clientHeight);
    try {
      this.#api.fromJSON(remembered(this.#key, {}) as SerializedDockview);
    } catch {
      this.reset();
    }
  }

  /** Opens the windows that are new, and closes those that have gone. One that the user has closed stays closed. */
  #follow(): void {
    const now = performance.now(), passing = (component: string): boolean => !PANELS[component].title;
    const before = remembered<string[]>(`${this.#key}.opened`, []), opened = new Set(before);
    const away = this.client.status?.actors.filter(({ status }) =>
      ["starting", "restarting", "failed"].includes(status)
    );
    for (const offer of this.offers.filter(({ component }) => passing(component))) {
      if (!opened.has(offer.id)) this.show(offer, true);
      opened.add(offer.id);
      this.#seenAt.set(offer.id, now);
    }
    for (const { id, api } of this.#api.panels.filter(({ api }) => passing(api.component))) {
      const isAway = away?.some(({ name }) => name === id.split(/[./]/)[0]);
      if (isAway || !this.#seenAt.has(id)) this.#seenAt.set(id, now);
      if (now - this.#seenAt.get(id)! <= GRACE) continue;
      opened.delete(id);
      api.close();
    }
    if (String([...opened]) !== String(before)) remember(`${this.#key}.opened`, [...opened]);
  }
}

function contentOf(kind: string, id: string, client: Client): IContentRenderer {
  const { Content, kept } = PANELS[kind],
    element = Object.assign(document.createElement("div"), { className: "panel" });
  const show = (visible: boolean): void =>
    render(visible || kept ? <Content client={client} id={id} /> : null, element);
  return {
    element,
    init({ api }): void {
      show(api.isVisible);
      api.onDidVisibilityChange(({ isVisible }) => show(isVisible));
    },
    dispose: () => render(null, element),
  };
}
