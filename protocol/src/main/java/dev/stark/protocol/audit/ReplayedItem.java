package dev.stark.protocol.audit;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Something that existed at a moment, with the facts about it then. */
public record ReplayedItem(String kind, @Nullable String namespace, String name, Map<String, String> facts) {}
