package dev.stark.domain.secret;

import static dev.stark.domain.Rejections.quote;

import dev.stark.domain.Changes;
import dev.stark.domain.Rejections;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.MountPath;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.SecretBinding;
import dev.stark.schemas.secret.EnvInjection;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.VolumeInjection;
import dev.stark.schemas.store.SecretUser;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** Whether a set of secrets fits into one pod. Decided from metadata alone. */
public final class Bindings {
    public static final int MAX_SECRETS = 32;
    public static final int MAX_PAYLOAD_BYTES = 4 * 1024 * 1024;

    /** Linux gives a new process 2 MiB for its environment and arguments together, unless the stack limit is raised. */
    static final int MAX_ENVIRONMENT_BYTES = 1536 * 1024;

    private Bindings() {}

    /** Empty if a pod could be given these secrets now. */
    public static Optional<Rejection> check(List<SecretBinding> bindings, Changes changes) {
        SortedMap<String, SecretVersion> present = present(bindings, changes);
        List<String> missing = bindings.stream()
                .map(SecretBinding::getSecret)
                .filter(name -> !present.containsKey(name))
                .toList();
        if (missing.isEmpty()) {
            return conflict(present);
        }
        String message = "namespace %s has no secret %s; create it first"
                .formatted(
                        quote(changes.stream()),
                        Rejections.some(missing.stream().map(Rejections::quote).toList()));
        return Optional.of(new Rejection(RejectionCode.MISSING_SECRETS, message, List.of(), missing));
    }

    /** Empty if these versions, by secret name, can share a pod. */
    public static Optional<Rejection> conflict(SortedMap<String, SecretVersion> secrets) {
        long bytes = secrets.values().stream()
                .flatMap(version -> version.getKeys().stream())
                .mapToLong(KeyInfo::getSize)
                .sum();
        if (bytes > MAX_PAYLOAD_BYTES) {
            return refuse(
                    RejectionCode.PAYLOAD_TOO_LARGE,
                    "a pod's secrets may total %d bytes (4 MiB); these total %d".formatted(MAX_PAYLOAD_BYTES, bytes));
        }
        return mountConflict(secrets).or(() -> variableConflict(secrets));
    }

    public static void recordUse(SecretUser user, String namespace, State state) {
        user.getSecrets().forEach(binding -> state.secretUsers().put(keyOf(user, namespace, binding), user));
    }

    public static void forgetUse(SecretUser user, String namespace, State state) {
        user.getSecrets().forEach(binding -> state.secretUsers().delete(keyOf(user, namespace, binding)));
    }

    static SortedMap<String, SecretVersion> present(List<SecretBinding> bindings, Changes changes) {
        SortedMap<String, SecretVersion> present = new TreeMap<>();
        for (SecretBinding binding : bindings) {
            changes.state()
                    .secrets()
                    .get(changes.key(binding.getSecret()))
                    .ifPresent(secret -> present.put(secret.getName(), secret.getCurrent()));
        }
        return present;
    }

    private static String keyOf(SecretUser user, String namespace, SecretBinding binding) {
        return Table.key(namespace, binding.getSecret(), user.getKind(), user.getName());
    }

    private static Optional<Rejection> mountConflict(SortedMap<String, SecretVersion> secrets) {
        Map<MountPath, String> taken = new LinkedHashMap<>();
        for (Map.Entry<String, SecretVersion> secret : secrets.entrySet()) {
            if (secret.getValue().getInjection().getMode() instanceof VolumeInjection volume) {
                MountPath path = MountPath.of(volume.getMountPath());
                for (Map.Entry<MountPath, String> other : taken.entrySet()) {
                    if (path.overlaps(other.getKey())) {
                        return refuse(
                                RejectionCode.MOUNT_PATH_CONFLICT,
                                "secret %s at %s overlaps secret %s at %s; give one of them another mount path"
                                        .formatted(
                                                quote(secret.getKey()), path, quote(other.getValue()), other.getKey()));
                    }
                }
                taken.put(path, secret.getKey());
            }
        }
        return Optional.empty();
    }

    private static Optional<Rejection> variableConflict(SortedMap<String, SecretVersion> secrets) {
        Map<String, String> sources = new HashMap<>();
        long bytes = 0;
        for (Map.Entry<String, SecretVersion> secret : secrets.entrySet()) {
            Injection injection = secret.getValue().getInjection();
            if (!(injection.getMode() instanceof EnvInjection)) {
                continue;
            }
            for (KeyInfo key : secret.getValue().getKeys()) {
                String variable = Injections.target(injection, key.getName());
                String source = "key %s of secret %s".formatted(quote(key.getName()), quote(secret.getKey()));
                Optional<String> unfit = Injections.whyNotAVariable(variable, key);
                if (unfit.isPresent()) {
                    Faults faults = new Faults();
                    faults.invalid(
                            "secrets", source + " " + unfit.get() + "; mount the secret as files with --inject volume");
                    return faults.rejection();
                }
                String earlier = sources.putIfAbsent(variable, source);
                if (earlier != null) {
                    return refuse(
                            RejectionCode.ENV_NAME_CONFLICT,
                            "%s and %s would both be $%s; give one of them a prefix or a key mapping"
                                    .formatted(earlier, source, variable));
                }
                bytes += Injections.variableBytes(variable, key);
            }
        }
        return bytes > MAX_ENVIRONMENT_BYTES
                ? refuse(
                        RejectionCode.PAYLOAD_TOO_LARGE,
                        "a pod's variables may total 1.5 MiB; these total %d bytes, so mount some secrets as files"
                                .formatted(bytes))
                : Optional.empty();
    }

    private static Optional<Rejection> refuse(RejectionCode code, String message) {
        return Optional.of(Rejections.of(code, message));
    }
}
