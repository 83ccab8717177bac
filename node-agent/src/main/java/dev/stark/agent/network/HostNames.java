package dev.stark.agent.network;

/** The names that Kubernetes gives a Service. */
public final class HostNames {
    private HostNames() {}

    /** A line of /etc/hosts. */
    public static String line(String address, String name, String namespace) {
        return "%s %s %2$s.%s %2$s.%3$s.svc %2$s.%4$s\n".formatted(address, name, namespace, domain(namespace));
    }

    public static String domain(String namespace) {
        return namespace + ".svc.cluster.local";
    }
}
