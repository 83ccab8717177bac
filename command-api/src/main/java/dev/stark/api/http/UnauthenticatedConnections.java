package dev.stark.api.http;

import java.util.LinkedHashSet;
import java.util.Set;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;

/**
 * The connections on which nobody has shown a valid token yet. Past the limit the oldest is closed, so that idle sockets
 * can neither fill the server nor keep callers out.
 */
final class UnauthenticatedConnections implements Connection.Listener {
    static final int MOST = 1024;

    private final Set<EndPoint> waiting = new LinkedHashSet<>();

    @Override
    public void onOpened(Connection connection) {
        EndPoint oldest = null;
        synchronized (this) {
            waiting.add(connection.getEndPoint());
            if (waiting.size() > MOST) {
                oldest = waiting.iterator().next();
                waiting.remove(oldest);
            }
        }
        if (oldest != null) {
            oldest.close();
        }
    }

    @Override
    public void onClosed(Connection connection) {
        release(connection.getEndPoint());
    }

    synchronized void release(EndPoint endPoint) {
        waiting.remove(endPoint);
    }
}
