package dev.stark.agent.network;

/** The addresses in a namespace's network. They come from 198.18.0.0/15, which is set aside for benchmarks and so is seldom in use. */
public final class Addresses {
    /** The pods' gateway and name server. */
    public static final String ROUTER = "198.18.0.1";

    /** Leads to the node's own 127.0.0.1. */
    public static final String NODE = "198.19.255.2";

    static final String PODS = "198.18.0.0/16";
    static final String SERVICES = "198.19.0.0/17";
    static final String UPLINK = "198.19.255.0/24";
    static final String UPLINK_NAME_SERVER = "198.19.255.3";

    static final int FIRST_POD = 2;
    static final int LAST_POD = 65_534;
    static final int SERVICE_COUNT = 32_766;

    private Addresses() {}

    static String ofPod(int number) {
        return "198.18." + (number >> 8) + "." + (number & 0xFF);
    }

    /** @param index below {@link #SERVICE_COUNT} */
    static String ofService(int index) {
        return "198.19." + ((index + 1) >> 8) + "." + ((index + 1) & 0xFF);
    }
}
