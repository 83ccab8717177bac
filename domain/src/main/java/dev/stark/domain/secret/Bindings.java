package dev.stark.domain.secret;

import static dev.stark.domain.decision.Rejections.quote;

import dev.stark.domain.container.Containers;
import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.SecretBinding;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.secret.SecretVersion;
import dev.stark.schemas.service.Service;
import dev.stark.schemas.store.SecretUser;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Which services and pods use which secrets, and whether they can. */
public final class Bindings {
    public static final int MAX_SECRETS = 32;
    public static final int MAX_BINDINGS = 256;

    private static final String SERVICE = "service";

    private Bindings() {}

    /** The secret as its own injection says. */
    public static SecretBinding whole(String secret) {
        return new SecretBinding(secret, null, null, false, false, null, Map.of(), null);
    }

    public static SecretBinding pull(String secret) {
        return new SecretBinding(secret, null, null, true, false, null, Map.of(), null);
    }

    public static boolean needs(PodSpec spec, String secret) {
        return Containers.bindings(spec)
                .anyMatch(binding -> binding.getSecret().equals(secret) && !binding.getOptional());
    }

    /** By the names that they are stored under, so ConfigMaps too. */
    public static List<String> secretsOf(PodSpec spec) {
        return Containers.bindings(spec)
                .map(SecretBinding::getSecret)
                .distinct()
                .toList();
    }

    /** Empty if such a pod could be given its secrets now. */
    public static Optional<Rejection> check(PodSpec spec, Changes changes) {
        Map<String, SecretVersion> present = present(spec, changes.stream(), changes.state());
        List<String> missing = secretsOf(spec).stream()
                .filter(name -> !present.containsKey(name) && needs(spec, name))
                .toList();
        if (missing.isEmpty()) {
            return new PodLayout(spec, present).conflict();
        }
        List<String> secrets = SecretNames.secretsAmong(missing);
        List<String> named = secrets.isEmpty() ? SecretNames.configMapsAmong(missing) : secrets;
        String message = "namespace %s has no %s %s; create it first"
                .formatted(
                        quote(changes.stream()),
                        secrets.isEmpty() ? "ConfigMap" : "secret",
                        Rejections.some(named.stream().map(Rejections::quote).toList()));
        return Optional.of(new Rejection(RejectionCode.MISSING_SECRETS, message, List.of(), secrets));
    }

    public static SecretUser userOf(Service service) {
        return new SecretUser(SERVICE, service.getName());
    }

    public static SecretUser userOf(Pod pod) {
        return new SecretUser("pod", pod.getId().toString());
    }

    public static void recordUse(SecretUser user, PodSpec spec, String namespace, State state) {
        secretsOf(spec)
                .forEach(secret -> state.secretUsers()
                        .put(Table.key(namespace, secret), Table.key(user.getKind(), user.getName()), user));
    }

    public static void forgetUse(SecretUser user, PodSpec spec, String namespace, State state) {
        secretsOf(spec)
                .forEach(secret -> state.secretUsers()
                        .delete(Table.key(namespace, secret), Table.key(user.getKind(), user.getName())));
    }

    /** The pods of the secret's users that are meant to run. An outdated one may come twice, or not use the secret. */
    static Stream<Pod> livePods(Secret secret, State state) {
        return state.secretUsers().list(Table.key(secret.getNamespace(), secret.getName())).stream()
                .flatMap(user -> {
                    String key = Table.key(secret.getNamespace(), user.getName());
                    return user.getKind().equals(SERVICE)
                            ? state.services().get(key).stream().flatMap(service -> state.livePodsOf(service).stream())
                            : state.pods().get(key).stream();
                });
    }

    /**
     * Empty if the secrets that exist still suit this user. A service's outdated pod does not object to the command that
     * changes the template, so that a key and its service can change together, nor once it is broken already.
     */
    static Optional<Rejection> conflictOf(SecretUser user, Changes changes) {
        String key = changes.key(user.getName());
        State state = changes.state();
        if (user.getKind().equals(SERVICE)) {
            return conflict(state.services().require(key).getSpec().getTemplate(), changes.stream(), state);
        }
        Pod pod = state.pods().require(key);
        State before = changes.before();
        return conflict(pod.getSpec(), changes.stream(), state)
                .filter(any -> pod.getOwner() == null
                        || (templateOf(pod, before).equals(templateOf(pod, state))
                                && conflict(pod.getSpec(), changes.stream(), before)
                                        .isEmpty()));
    }

    /** For a message. */
    static String describe(SecretUser user, Changes changes) {
        return user.getKind() + " " + quote(user.getName())
                + ownerOf(user, changes)
                        .map(owner -> " of service " + quote(owner.getServiceName()))
                        .orElse("");
    }

    /** Present if the user is a pod that is left from an earlier template of its service. */
    static Optional<Owner> ownerOf(SecretUser user, Changes changes) {
        return user.getKind().equals(SERVICE)
                ? Optional.empty()
                : changes.find(State::pods, user.getName()).map(Pod::getOwner);
    }

    private static Optional<PodSpec> templateOf(Pod pod, State state) {
        return Optional.ofNullable(pod.getOwner())
                .flatMap(owner -> state.services().get(Table.key(pod.getNamespace(), owner.getServiceName())))
                .map(service -> service.getSpec().getTemplate());
    }

    private static Optional<Rejection> conflict(PodSpec spec, String namespace, State state) {
        return new PodLayout(spec, present(spec, namespace, state)).conflict();
    }

    private static Map<String, SecretVersion> present(PodSpec spec, String namespace, State state) {
        return secretsOf(spec).stream()
                .flatMap(name -> state.secrets().get(Table.key(namespace, name)).stream())
                .collect(Collectors.toMap(Secret::getName, Secret::getCurrent));
    }
}
