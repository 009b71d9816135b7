/** What a child process is started with, as its one argument. */
export interface ChildOptions {
  socket: string;
  parent: number;
  /** In bytes. */
  maxMemory: number;
  skew: number;
  /** The file that holds its trays, if the parent could make one. */
  trays?: string;
  /** Whether its main thread must give up FFI before the actor's starts. */
  revokesFfi: boolean;
  /** The ports that the main thread is to hold for an actor that has no FFI. */
  serial: string[];
}

/** The exit code of a child that outgrew its memory. */
export const EXIT_OUT_OF_MEMORY = 71;

/** The exit code of a Python that is too old, or has no numpy. */
export const EXIT_UNFIT_INTERPRETER = 72;

/** The exit code of a child whose worker ended for any other reason. */
export const EXIT_WORKER_ENDED = 70;
