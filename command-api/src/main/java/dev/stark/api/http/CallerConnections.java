package dev.stark.api.http;

import dev.stark.events.concurrent.FairShareLimit;
import java.util.HashMap;
import java.util.Map;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;

/** Counts each open connection against the last caller who used it, as a proxy sends several callers' requests over one. */
final class CallerConnections implements Connection.Listener {
    static final int MOST = 6000;

    private final FairShareLimit budget = new FairShareLimit(MOST);
    private final Map<EndPoint, String> callers = new HashMap<>();

    /** False if the caller has its share of connections without this one. */
    synchronized boolean assign(EndPoint endPoint, String caller) {
        if (caller.equals(callers.get(endPoint)) || !endPoint.isOpen()) {
            return true;
        }
        if (!budget.tryTake(caller, 1)) {
            return false;
        }
        release(endPoint);
        callers.put(endPoint, caller);
        return true;
    }

    @Override
    public synchronized void onClosed(Connection connection) {
        release(connection.getEndPoint());
    }

    private void release(EndPoint endPoint) {
        String caller = callers.remove(endPoint);
        if (caller != null) {
            budget.giveBack(caller, 1);
        }
    }
}
