package dev.stark.api.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a change takes out of a service's template.
 *
 * @param env variables by name, whether plain, from a secret's key or from a field
 * @param secrets by name, however they are used
 * @param mounts by path, whether of a volume, an empty directory or a secret
 * @param ports by the container's port
 * @param settings those that go back to their default
 */
public record Removals(
        @Nullable List<String> env,
        @Nullable List<String> secrets,
        @Nullable List<String> configMaps,
        @Nullable List<String> mounts,
        @Nullable List<Integer> ports,
        @Nullable List<String> labels,
        @Nullable List<String> nodeSelector,
        @Nullable List<String> settings) {
    static final Removals NONE = new Removals(null, null, null, null, null, null, null, null);

    /** Named as the CLI's options are. */
    enum Setting {
        NODE,
        FS_GROUP,
        CPU,
        MEMORY,
        IMAGE,
        COMMAND,
        ARGS,
        WORKDIR,
        USER,
        RUN_AS_NON_ROOT,
        READ_ONLY_ROOT,
        STARTUP,
        LIVENESS,
        READINESS,
        STOP_SIGNAL,
        CPU_LIMIT,
        MEMORY_LIMIT;

        boolean isOfThePod() {
            return this == NODE || this == FS_GROUP || this == CPU || this == MEMORY;
        }
    }

    Set<Setting> settings(Faults faults) {
        Set<Setting> parsed = EnumSet.noneOf(Setting.class);
        requireNonNullElse(settings, List.<String>of())
                .forEach(name -> parsed.add(EnumNames.parse("remove.settings", name, Setting.NODE, faults)));
        return parsed;
    }
}
