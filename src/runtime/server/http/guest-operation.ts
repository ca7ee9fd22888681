/** Where a cached render sends its guest's request. No operation can have this name. */
export const GUEST_OPERATION = '~guest'
