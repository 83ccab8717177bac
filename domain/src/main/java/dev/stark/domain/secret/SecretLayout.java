package dev.stark.domain.secret;

import static dev.stark.domain.decision.Rejections.quote;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.decision.Rejections;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.MountPath;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.SecretBinding;
import dev.stark.schemas.pod.VolumeMount;
import dev.stark.schemas.secret.EnvInjection;
import dev.stark.schemas.secret.Injection;
import dev.stark.schemas.secret.KeyInfo;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.secret.VolumeInjection;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Where each key of one container's secrets goes, worked out from metadata alone. */
public final class SecretLayout {
    /** Where a pod with pull secrets finds {@code config.json}; $DOCKER_CONFIG points here. */
    public static final String DOCKER_DIRECTORY = "/.stark/docker";

    /** Linux gives a new process 2 MiB for its environment and arguments together, unless the stack limit is raised. */
    private static final int MAX_ENVIRONMENT_BYTES = 1536 * 1024;

    /** One value. */
    public record Source(String secret, String key) {
        @Override
        public String toString() {
            return "key " + quote(key) + " of " + SecretNames.describe(secret);
        }
    }

    private final SortedMap<String, Source> variables = new TreeMap<>();
    private final SortedMap<String, Map<String, Source>> mounts = new TreeMap<>();
    private final SortedMap<String, List<String>> places = new TreeMap<>();
    private final Map<String, Map<String, Integer>> modes = new HashMap<>();
    private final List<String> registries = new ArrayList<>();
    private final Map<String, String> variableOwners = new HashMap<>();
    private final Map<MountPath, MountOwner> mountOwners = new LinkedHashMap<>();
    private final List<Rejection> conflicts = new ArrayList<>();
    /** Only in an image can one mount lie inside another. */
    private final boolean nests;

    private long payloadBytes;
    private long environmentBytes;
    private long nameBytes;

    /** @param secrets the current versions by name. A binding of a secret that is not among them fills nothing. */
    SecretLayout(Container container, Map<String, SecretVersion> secrets) {
        nests = container.getProcess().getImage() != null;
        container.getEnv().keySet().forEach(name -> claimVariable(name, "a plain variable"));
        container.getProcess().getFieldEnv().keySet().forEach(name -> claimVariable(name, "a field of the pod"));
        for (VolumeMount mount : container.getMounts()) {
            String owner = mount.getVolume() != null
                    ? "volume " + quote(mount.getVolume())
                    : mount.getHostPath() != null ? "a hostPath" : "an empty directory";
            claimMount(mount.getMountPath(), new MountOwner(owner, nests && !mount.getReadOnly()));
        }
        if (!nests && container.getSecrets().stream().anyMatch(SecretBinding::getPull)) {
            claimVariable("DOCKER_CONFIG", "a pull secret");
        }
        List<SecretBinding> defaults = new ArrayList<>(container.getSecrets().stream()
                .filter(SecretLayout::givesDefaults)
                .toList());
        Collections.reverse(defaults);
        for (SecretBinding binding : Stream.concat(
                        container.getSecrets().stream().filter(binding -> !givesDefaults(binding)), defaults.stream())
                .toList()) {
            Optional.ofNullable(secrets.get(binding.getSecret()))
                    .ifPresentOrElse(version -> bind(binding, version), () -> leaveEmpty(binding));
        }
        if (environmentBytes > MAX_ENVIRONMENT_BYTES) {
            refuse(
                    RejectionCode.PAYLOAD_TOO_LARGE,
                    "a pod's variables may total 1.5 MiB; these total %d bytes, so mount some secrets as files"
                            .formatted(environmentBytes));
        }
    }

    long payloadBytes() {
        return payloadBytes;
    }

    long nameBytes() {
        return nameBytes;
    }

    Optional<Rejection> conflict() {
        return conflicts.stream().findFirst();
    }

    public Map<String, Source> variables() {
        return Collections.unmodifiableMap(variables);
    }

    /** The files of each mount, by its path. */
    public Map<String, Map<String, Source>> mounts() {
        return Collections.unmodifiableMap(mounts);
    }

    /** The permission bits of those files of a mount whose binding gives any. */
    public Map<String, Integer> modesAt(String mountPath) {
        return modes.getOrDefault(mountPath, Map.of());
    }

    /** For each secret, the variable names and mount paths that it fills. */
    public Map<String, List<String>> places() {
        return Collections.unmodifiableMap(places);
    }

    /** The secrets that make up the Docker configuration. */
    public List<String> registries() {
        return List.copyOf(registries);
    }

    /** A whole ConfigMap as variables gives way to every other source of a variable, and to a later ConfigMap. */
    private static boolean givesDefaults(SecretBinding binding) {
        return SecretNames.isConfigMap(binding.getSecret())
                && binding.getKeys() == null
                && binding.getInjection() != null
                && binding.getInjection().getMode() instanceof EnvInjection;
    }

    /** The directory of an optional secret is there from the start, so that its files can come without a restart. */
    private void leaveEmpty(SecretBinding binding) {
        if (binding.getOptional()
                && binding.getSubPath() == null
                && binding.getInjection() != null
                && binding.getInjection().getMode() instanceof VolumeInjection volume) {
            mount(volume.getMountPath(), binding.getSecret(), Map.of());
        }
    }

    private void mount(String mountPath, String secret, Map<String, Source> files) {
        claimMount(mountPath, new MountOwner(SecretNames.describe(secret), false));
        mounts.put(mountPath, files);
        fills(secret, mountPath);
    }

    private void bind(SecretBinding binding, SecretVersion version) {
        String secret = binding.getSecret();
        places.putIfAbsent(secret, new ArrayList<>());
        List<String> wanted = binding.getPull()
                ? SecretTypes.requiredKeys(
                        SecretType.DOCKER_REGISTRY,
                        version.getKeys().stream().map(KeyInfo::getName).toList())
                : binding.getKeys();
        List<KeyInfo> keys = version.getKeys().stream()
                .filter(key -> wanted == null || wanted.contains(key.getName()))
                .toList();
        for (String name : requireNonNullElse(wanted, List.<String>of())) {
            if (!binding.getOptional()
                    && keys.stream().noneMatch(key -> key.getName().equals(name))) {
                invalid(SecretNames.describe(secret) + " has no key " + quote(name) + ", which the pod needs");
            }
        }
        Injection injection = requireNonNullElse(binding.getInjection(), version.getInjection());
        if (binding.getPull()) {
            bindRegistry(secret, keys);
        } else if (injection.getMode() instanceof VolumeInjection volume) {
            Map<String, Source> files = new TreeMap<>();
            for (KeyInfo key : keys) {
                String file = Injections.target(injection, key.getName());
                nameBytes += 2L * file.length() + 16;
                files.put(file, new Source(secret, key.getName()));
                Optional.ofNullable(binding.getModes().getOrDefault(key.getName(), binding.getMode()))
                        .ifPresent(mode -> modes.computeIfAbsent(volume.getMountPath(), any -> new TreeMap<>())
                                .put(file, mode));
            }
            if (binding.getSubPath() == null || keepOnly(binding, files)) {
                mount(volume.getMountPath(), secret, files);
            }
        } else {
            for (KeyInfo key : keys) {
                String variable = Injections.target(injection, key.getName());
                if (!givesDefaults(binding) || !variableOwners.containsKey(variable)) {
                    bindVariable(variable, new Source(secret, key.getName()), key);
                }
            }
        }
        // In config.json a byte can take six, and then appear again in base64.
        payloadBytes += keys.stream().mapToLong(KeyInfo::getSize).sum() * (binding.getPull() ? 8 : 1);
    }

    /** Returns false if the one file that is to be mounted is not among them. */
    private boolean keepOnly(SecretBinding binding, Map<String, Source> files) {
        String file = requireNonNull(binding.getSubPath());
        files.keySet().retainAll(Set.of(file));
        if (files.isEmpty() && !binding.getOptional()) {
            invalid(SecretNames.describe(binding.getSecret()) + " has no file " + quote(file)
                    + ", which is the mount's subPath");
        }
        return !files.isEmpty();
    }

    private void bindRegistry(String secret, List<KeyInfo> keys) {
        registries.add(secret);
        fills(secret, DOCKER_DIRECTORY);
        keys.stream()
                .filter(key -> !key.getText())
                .forEach(key ->
                        invalid(new Source(secret, key.getName()) + " is not text, so it cannot go into config.json"));
    }

    private void bindVariable(String variable, Source source, KeyInfo key) {
        Injections.whyNotAVariable(variable, key)
                .ifPresent(why -> invalid(source + " " + why
                        + (SecretNames.isConfigMap(source.secret())
                                ? "; mount it as files"
                                : "; mount the secret as files with --inject volume")));
        if (!Injections.canBeAVariable(variable)) {
            invalid(source + " would be $" + variable
                    + ", which starts with a digit or is set by the node; give a prefix");
        }
        claimVariable(variable, source.toString());
        variables.put(variable, source);
        fills(source.secret(), variable);
        environmentBytes += Injections.variableBytes(variable, key);
    }

    private void fills(String secret, String place) {
        nameBytes += 2L * place.length() + 16;
        places.computeIfAbsent(secret, any -> new ArrayList<>()).add(place);
    }

    private void claimVariable(String variable, String owner) {
        String earlier = variableOwners.putIfAbsent(variable, owner);
        if (earlier != null) {
            refuse(
                    RejectionCode.ENV_NAME_CONFLICT,
                    "%s and %s would both be $%s; give one of them another name, by a prefix or a key mapping"
                            .formatted(earlier, owner, variable));
        }
    }

    private void claimMount(String mountPath, MountOwner owner) {
        MountPath path = MountPath.of(mountPath);
        mountOwners.forEach((other, otherOwner) -> {
            MountOwner outer = other.segments().size() < path.segments().size() ? otherOwner : owner;
            if (path.equals(other) || (path.overlaps(other) && !outer.holdsOthers())) {
                refuse(
                        RejectionCode.MOUNT_PATH_CONFLICT,
                        "%s at %s overlaps %s at %s; give one of them another mount path"
                                .formatted(owner.description(), path, otherOwner.description(), other));
            }
        });
        mountOwners.put(path, owner);
    }

    private void invalid(String message) {
        Faults faults = new Faults();
        faults.invalid("secrets", message);
        faults.rejection().ifPresent(conflicts::add);
    }

    private void refuse(RejectionCode code, String message) {
        conflicts.add(Rejections.of(code, message));
    }

    private record MountOwner(String description, boolean holdsOthers) {}
}
