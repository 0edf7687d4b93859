/**
 * Hooks for React 18 and 19. They find the engine from the watched object, so they need no provider.
 *
 * @module
 */

export { useFailures, useSnapshot } from './hooks';
