package dev.stark.cli.input;

import dev.stark.domain.secret.Injections;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Keys as the names of variables. */
public final class VariableNames {
    private VariableNames() {}

    /** For each key that cannot be a variable as it is spelled, a name that can. Each is said aloud. */
    public static Map<String, String> standIns(Set<String> keys, String prefix, Consumer<String> warn) {
        Map<String, String> names = new TreeMap<>();
        keys.stream()
                .filter(key -> prefix.isEmpty() && !Injections.canBeAVariable(key))
                .forEach(key -> {
                    names.put(key, "_" + key);
                    warn.accept("key \"" + key + "\" cannot be a variable's name, so it is delivered as $_" + key);
                });
        return names;
    }
}
