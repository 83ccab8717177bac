package dev.stark.client;

import dev.stark.protocol.ExternalServiceView;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** External services: names by which a namespace's pods find what runs outside the cluster. */
public final class ExternalServicesClient {
    private static final String ALL = "/api/external-services";
    private static final String ONE = ALL + "/name/%s";

    private final Transport transport;

    ExternalServicesClient(Transport transport) {
        this.transport = transport;
    }

    public ExternalServiceView create(String namespace, String name, ExternalAddress address) {
        return one(new Request("POST", ALL)
                .sending(address.toJson().put("namespace", namespace).put("name", name)));
    }

    public ExternalServiceView get(String namespace, String name) {
        return one(new Request("GET", ONE, name).in(namespace));
    }

    /** @param namespace null for all */
    public List<ExternalServiceView> list(@Nullable String namespace) {
        return transport.many(new Request("GET", ALL).in(namespace), "externalServices", ExternalServiceView.class);
    }

    public ExternalServiceView replace(String namespace, String name, ExternalAddress address) {
        return one(new Request("PUT", ONE, name).in(namespace).sending(address.toJson()));
    }

    public void delete(String namespace, String name) {
        transport.send(new Request("DELETE", ONE, name).in(namespace));
    }

    private ExternalServiceView one(Request request) {
        return transport.one(request, "externalService", ExternalServiceView.class);
    }
}
