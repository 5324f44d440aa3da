/** The release. A test holds it equal to the version of each package. */
export const VERSION = '0.3.0';
