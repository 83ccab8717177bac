package dev.stark.api.http;

import java.util.regex.Pattern;
import org.eclipse.jetty.server.Request;

/**
 * What the request log says of a request. It holds nothing that the caller wrote, not even the path or the method, since a
 * mistaken caller can put a token or a value anywhere. A request is named by its route, as {@code GET /api/secrets/{id}}.
 */
public final class RequestLogFields {
    private static final String ROUTE = "stark.route";
    private static final String CALLER = "stark.caller";
    private static final Pattern UUID_FORM = Pattern.compile("[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}");

    /** For Jetty's {@code CustomRequestLog}: address, caller, time, route, status, bytes sent and milliseconds. */
    public static final String FORMAT = "%{client}a - %{" + CALLER + "}attr %t \"%{" + ROUTE + "}attr\" %s %O %{ms}T";

    private RequestLogFields() {}

    static void setRoute(Request request, String name) {
        if (isLogged(request)) {
            request.setAttribute(ROUTE, name);
        }
    }

    /** Only the id of a token or a node is logged. Other callers are known by the hash of their credential. */
    static void setCaller(Request request, String caller) {
        if (isLogged(request) && UUID_FORM.matcher(caller).matches()) {
            request.setAttribute(CALLER, caller);
        }
    }

    private static boolean isLogged(Request request) {
        return request.getConnectionMetaData().getConnector().getServer().getRequestLog() != null;
    }
}
