package dev.stark.protocol;

import java.util.List;

/**
 * What applying did to one thing, or would do.
 *
 * @param kind namespace, secret, external, service or pod
 * @param result created, configured or unchanged
 */
public record AppliedView(String kind, String namespace, String name, String result, List<String> warnings) {}
