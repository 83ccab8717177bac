package dev.stark.api.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.api.access.Access;
import dev.stark.api.route.Reply;
import dev.stark.api.route.Route;
import dev.stark.events.command.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;

/** The files of the console and the browser node. They are the same for everyone; all that they show comes from the API. */
public final class WebRoutes {
    private static final String PAGE =
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; ";

    /** The header sandboxes a pack's frame even where it is opened by itself. A pack may use the network, as any pod may. */
    private static final Map<String, String> POLICIES = Map.of(
            "console/index.html", PAGE + "require-trusted-types-for 'script'",
            "node/index.html", PAGE + "frame-src 'self'; worker-src 'self'",
            "node/frame.html",
                    "sandbox allow-scripts; default-src 'none'; script-src 'self'; worker-src blob:; connect-src *; frame-ancestors 'self'");

    private static final Map<String, String> TYPES =
            Map.of("html", "text/html", "js", "text/javascript", "css", "text/css", "svg", "image/svg+xml");

    private WebRoutes() {}

    public static List<Route> routes() {
        return List.of(
                Route.read("/", Access.ANYONE, call -> file("console/index.html")),
                Route.read("/node", Access.ANYONE, call -> file("node/index.html")),
                Route.read(
                        "/web/{folder}/{name}",
                        Access.ANYONE,
                        call -> file(call.pathPart("folder") + "/" + call.pathPart("name"))));
    }

    private static Reply file(String name) {
        String type = name.matches("[a-z]+/[a-z-]+\\.[a-z]+") ? TYPES.get(name.substring(name.indexOf('.') + 1)) : null;
        try (InputStream in = type == null ? null : WebRoutes.class.getResourceAsStream(name)) {
            if (in == null) {
                throw Refusal.ofStatus(404, "there is no such file");
            }
            return Reply.page(type + "; charset=utf-8", new String(in.readAllBytes(), UTF_8), POLICIES.get(name));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
