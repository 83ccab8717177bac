package dev.stark.api.pod;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.input.Faults;
import dev.stark.domain.input.MountPath;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.secret.Injections;
import dev.stark.domain.secret.SecretNames;
import dev.stark.schemas.pod.SecretBinding;
import dev.stark.schemas.secret.EnvInjection;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.VolumeInjection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The ways in which a workload can ask for a secret or a ConfigMap on its own terms. */
public final class BindingRequests {
    private static final int MAX_MODE = 0777;

    private static final Integer CONFIG_MAP_MODE = 0644;

    private BindingRequests() {}

    private static String storedName(String field, @Nullable String secret, @Nullable String configMap, Faults faults) {
        if (configMap == null) {
            return NameRule.SECRET.check(field + ".secret", secret, faults);
        }
        if (secret != null) {
            faults.invalid(field, "each needs just one of secret and configMap");
        }
        return SecretNames.ofConfigMap(NameRule.CONFIG_MAP.check(field + ".configMap", configMap, faults));
    }

    /** One key, as a variable. */
    public record Variable(
            @Nullable String name,
            @Nullable String secret,
            @Nullable String configMap,
            @Nullable String key,
            boolean optional) {
        SecretBinding binding(Faults faults) {
            String checkedKey = NameRule.KEY.check("secretEnv.key", key, faults);
            Injection injection = new Injection(new EnvInjection(
                    "", Map.of(checkedKey, Injections.checkVariableName("secretEnv.name", name, faults)), false));
            return new SecretBinding(
                    storedName("secretEnv", secret, configMap, faults),
                    injection,
                    List.of(checkedKey),
                    false,
                    optional,
                    null,
                    Map.of(),
                    null);
        }
    }

    /** Every key, as a variable of the key's own spelling. */
    public record Variables(
            @Nullable String secret,
            @Nullable String configMap,
            @Nullable String prefix,
            boolean optional) {
        SecretBinding binding(Faults faults) {
            String start = prefix == null || prefix.isEmpty()
                    ? ""
                    : NameRule.ENV.check("secretEnvFrom.prefix", prefix, faults);
            return new SecretBinding(
                    storedName("secretEnvFrom", secret, configMap, faults),
                    new Injection(new EnvInjection(start, Map.of(), true)),
                    null,
                    false,
                    optional,
                    null,
                    Map.of(),
                    null);
        }
    }

    /** Every key, or the items, as files. With a subPath, only that file, in place of the directory. */
    public record Directory(
            @Nullable String secret,
            @Nullable String configMap,
            @Nullable String mountPath,
            @Nullable List<Item> items,
            @Nullable Integer defaultMode,
            @Nullable String subPath,
            boolean optional) {
        SecretBinding binding(Faults faults) {
            Map<String, String> names = new TreeMap<>();
            Map<String, Integer> modes = new TreeMap<>();
            for (Item item : requireNonNullElse(items, List.<Item>of())) {
                String key = NameRule.KEY.check("secretMounts.items.key", item.key(), faults);
                String path = NameRule.KEY.check("secretMounts.items.path", item.path(), faults);
                if (names.containsValue(path) || names.put(key, path) != null) {
                    faults.invalid("secretMounts.items", "may have each key and each path once");
                }
                Optional.ofNullable(item.mode()).ifPresent(mode -> modes.put(key, mode));
            }
            Stream.concat(modes.values().stream(), Stream.ofNullable(defaultMode))
                    .forEach(mode -> faults.requireRange("secretMounts.mode", mode, 0, MAX_MODE));
            Injection injection = new Injection(
                    new VolumeInjection(MountPath.check("secretMounts.mountPath", mountPath, faults), names));
            return new SecretBinding(
                    storedName("secretMounts", secret, configMap, faults),
                    injection,
                    names.isEmpty() ? null : List.copyOf(names.keySet()),
                    false,
                    optional,
                    defaultMode == null && configMap != null ? CONFIG_MAP_MODE : defaultMode,
                    modes,
                    subPath == null ? null : NameRule.KEY.check("secretMounts.subPath", subPath, faults));
        }
    }

    /** @param path a file's name */
    public record Item(
            @Nullable String key,
            @Nullable String path,
            @Nullable Integer mode) {}
}
