package dev.stark.domain.secret;

import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.schemas.secret.EnvInjection;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.VolumeInjection;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The name under which each key reaches a pod. */
public final class Injections {
    /** Linux's MAX_ARG_STRLEN: the most that NAME=value may take, with its closing NUL. */
    public static final int MAX_VARIABLE_BYTES = 128 * 1024;

    /** The node sets these in every pod. */
    private static final Set<String> RESERVED = Set.of("PWD", "STARK_POD_ROOT", "STARK_POD_ID", "STARK_POD_NAMESPACE");

    private static final Pattern PREFIX = Pattern.compile("([A-Za-z_][A-Za-z0-9_]{0,63})?");
    private static final Pattern NOT_IN_A_NAME = Pattern.compile("[^A-Z0-9_]");

    private Injections() {}

    public static Injection plainVariables() {
        return new Injection(new EnvInjection("", Map.of(), false));
    }

    /** The variable's or the file's name. */
    public static String target(Injection injection, String key) {
        String mapped = mappingOf(injection).get(key);
        if (mapped != null) {
            return mapped;
        }
        if (injection.getMode() instanceof EnvInjection env) {
            return env.getPrefix()
                    + (env.getPreserveKeys()
                            ? key
                            : NOT_IN_A_NAME
                                    .matcher(key.toUpperCase(Locale.ROOT))
                                    .replaceAll("_"));
        }
        return key;
    }

    /** The same injection without the mappings of keys that are gone. */
    public static Injection retaining(Injection injection, Set<String> keys) {
        Map<String, String> mapping = new TreeMap<>(mappingOf(injection));
        mapping.keySet().retainAll(keys);
        return new Injection(
                injection.getMode() instanceof EnvInjection env
                        ? new EnvInjection(env.getPrefix(), mapping, env.getPreserveKeys())
                        : new VolumeInjection(((VolumeInjection) injection.getMode()).getMountPath(), mapping));
    }

    /** Empty if the key can be an environment variable of this name. */
    public static Optional<String> whyNotAVariable(String variable, KeyInfo key) {
        if (!key.getText()) {
            return Optional.of("holds a NUL byte or is not UTF-8, which an environment variable cannot carry");
        }
        if (variableBytes(variable, key) > MAX_VARIABLE_BYTES) {
            return Optional.of("is past the 128 KiB that an environment variable can carry");
        }
        return Optional.empty();
    }

    public static boolean canBeAVariable(String name) {
        return NameRule.ENV.accepts(name) && !RESERVED.contains(name);
    }

    /** For a variable that a pod names itself. Returns the name, or "" for none. */
    public static String checkVariableName(String field, @Nullable String name, Faults faults) {
        if (name != null && RESERVED.contains(name)) {
            faults.invalid(field, "cannot be " + name + ", which the node sets");
        }
        return NameRule.ENV.check(field, name, faults);
    }

    static int variableBytes(String variable, KeyInfo key) {
        return variable.length() + "=".length() + key.getSize() + "\0".length();
    }

    static void check(Injection injection, Set<String> keys, Faults faults) {
        boolean env = injection.getMode() instanceof EnvInjection;
        String mappingField = env ? "injection.keyMapping" : "injection.fileMapping";
        if (injection.getMode() instanceof EnvInjection mode
                && !PREFIX.matcher(mode.getPrefix()).matches()) {
            faults.invalid("injection.prefix", "must be at most 64 letters, digits or '_', not starting with a digit");
            return;
        }
        for (String mapped : mappingOf(injection).keySet()) {
            if (!keys.contains(mapped)) {
                faults.invalid(
                        mappingField,
                        "maps " + (NameRule.KEY.accepts(mapped) ? Rejections.quote(mapped) : "something")
                                + ", which is not a key of the secret");
            }
        }
        NameRule rule = env ? NameRule.ENV : NameRule.KEY;
        Map<String, String> keyOfTarget = new HashMap<>();
        for (String key : keys) {
            String target = target(injection, key);
            String earlier = keyOfTarget.putIfAbsent(target, key);
            if (!rule.accepts(target) && mappingOf(injection).containsKey(key)) {
                faults.invalid(mappingField + "." + key, "must be " + rule.description());
            } else if (!rule.accepts(target)) {
                faults.invalid(
                        "data." + key,
                        "would be the variable " + target
                                + ", which starts with a digit; give a prefix or a key mapping");
            } else if (env && RESERVED.contains(target)) {
                faults.invalid(
                        "data." + key,
                        "would be the variable " + target + ", which the node sets; give a prefix or a key mapping");
            } else if (earlier != null) {
                faults.invalid(
                        "data." + key,
                        "would be delivered as " + target + ", and so would key " + Rejections.quote(earlier)
                                + "; map one of them to another name");
            }
        }
    }

    private static Map<String, String> mappingOf(Injection injection) {
        return injection.getMode() instanceof EnvInjection env
                ? env.getKeyMapping()
                : ((VolumeInjection) injection.getMode()).getFileMapping();
    }
}
