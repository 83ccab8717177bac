package dev.stark.gateway.peer;

import static java.util.Objects.requireNonNullElse;

/** Which release this is. */
final class Release {
    private Release() {}

    static String version() {
        return requireNonNullElse(Release.class.getPackage().getImplementationVersion(), "(unpackaged)");
    }
}
