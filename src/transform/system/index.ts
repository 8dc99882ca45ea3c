export { needsRoles, setOptionOutcome, systemCallSendsRows } from '../../analyze/system';
export { transformServerCommand, transformSystemOption } from './administration';
export { type Described, describeObject, nameInDatabase, typeLabel, forgetObject, renameObject } from './descriptions';
export { granteePreamble, transformPermission } from './permissions';
export { transformSystemCall } from './procedures';
