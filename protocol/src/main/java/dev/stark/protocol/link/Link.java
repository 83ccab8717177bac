package dev.stark.protocol.link;

import java.time.Duration;

/** The constants of the node link. */
public final class Link {
    public static final String ENROL_PATH = "/api/nodes/enrol";
    public static final String SOCKET_PATH = "/api/nodes/connect";
    public static final String HEARTBEAT_PATH = "/api/nodes/heartbeat";
    public static final String REPORT_PATH = "/api/nodes/report";

    /** On the reply to a write, and on any request that must see that write. */
    public static final String POSITION_HEADER = "X-Stark-Position";

    /** The runtime of a node in a web page. */
    public static final String BROWSER = "browser";

    /** The runtime of a node that reads the payloads topic, and has no link. */
    public static final String SUBSCRIBER = "subscriber";

    /** Each side speaks at least this often. */
    public static final Duration HEARTBEAT = Duration.ofSeconds(5);

    /** An open stream carries something at least this often, so that a caller who has gone or was revoked is noticed. */
    public static final Duration STREAM_BEAT = Duration.ofSeconds(1);

    /** Each side hangs up after this much silence. */
    public static final Duration SILENCE = Duration.ofSeconds(20);

    public static final int MAX_FRAME_BYTES = 9 * 1024 * 1024;

    /** The most that a node may offer to run. */
    public static final int MAX_PODS = 1000;

    /** Close code: the node is unknown, or did not prove its key. It may try again. */
    public static final int REFUSED = 4001;

    /** Close code: the node was deleted. It stops its pods and does not come back. */
    public static final int DELETED = 4003;

    /** Close code: anything that a new connection may cure. */
    public static final int TRY_AGAIN = 1013;

    private Link() {}
}
