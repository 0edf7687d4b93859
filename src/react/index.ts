export { useFailures, useSnapshot } from './hooks';
