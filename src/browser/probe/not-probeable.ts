/** The page does something that a simulated clock and network cannot stand in for. */
export class NotProbeable extends Error {}
