/** The containers of a pod: their images, users and ports. The features that concern pods build on this. */
package dev.stark.domain.container;
