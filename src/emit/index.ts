export { printBlock, printScript, printStatements } from './procedural';
export type { LineMap } from './lines';
