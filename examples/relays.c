/* A program for mebp: grow random trees by extra power, and print each that is the best so far.
 *
 *   cc -O2 -o relays relays.c -lm
 *   ./relays SEED TRIES NOISE < instance
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int nodes, source, dimensions; /* no dimensions: the numbers are a cost matrix */
static double alpha, *numbers;
static int *destinations, group; /* no group: it is a broadcast */

static void read_instance(void) {
    char word[32];
    while (scanf("%31s", word) == 1) {
        int ok = 1;
        if (!strcmp(word, "nodes")) ok = scanf("%d", &nodes);
        if (!strcmp(word, "source")) ok = scanf("%d", &source);
        if (!strcmp(word, "alpha")) ok = scanf("%lf", &alpha);
        if (!strcmp(word, "points")) ok = scanf("%d", &dimensions);
        if (!strcmp(word, "points") || !strcmp(word, "costs")) {
            size_t count = (size_t)nodes * (dimensions ? dimensions : nodes);
            numbers = malloc(count * sizeof *numbers);
            for (size_t i = 0; i < count && ok == 1; i++) ok = scanf("%lf", &numbers[i]);
        }
        if (!strcmp(word, "destinations")) {
            destinations = malloc(nodes * sizeof *destinations);
            while (group < nodes && scanf("%d", &destinations[group]) == 1) group++;
        }
        if (ok != 1) fprintf(stderr, "cannot read what follows %s\n", word), exit(2);
    }
}

static double cost(int u, int w) {
    if (!dimensions) return numbers[(size_t)u * nodes + w];
    double squared = 0;
    for (int k = 0; k < dimensions; k++)
        squared += pow(numbers[u * dimensions + k] - numbers[w * dimensions + k], 2);
    return pow(squared, alpha / 2);
}

/* BIP, in which each offer seems dearer by a random share of up to `noise`. */
static double grow(int *parent, double noise) {
    double *power = calloc(nodes, sizeof *power), *offer = malloc(nodes * sizeof *offer), total = 0;
    char *inside = calloc(nodes, 1);
    for (int w = 0; w < nodes; w++) offer[w] = INFINITY, parent[w] = -1;
    for (int joined = source, raised = source;;) {
        int next = -1, senders[] = {joined, raised};
        inside[joined] = 1;
        for (int w = 0; w < nodes; w++) {
            if (inside[w]) continue;
            for (int i = 0; i < 2; i++) {
                double extra = (cost(senders[i], w) - power[senders[i]]) * (1 + noise * drand48());
                if (extra < offer[w]) offer[w] = extra, parent[w] = senders[i];
            }
            if (next < 0 || offer[w] < offer[next]) next = w;
        }
        if (next < 0 || parent[next] < 0) break; /* all others are out of range */
        joined = next, raised = parent[next];
        power[raised] = fmax(power[raised], cost(raised, joined));
    }
    /* Only the paths to the destinations cost power. */
    memset(power, 0, nodes * sizeof *power), memset(inside, 0, nodes);
    for (int i = 0; i < (group ? group : nodes); i++)
        for (int w = group ? destinations[i] : i; parent[w] >= 0 && !inside[w]; w = parent[w])
            inside[w] = 1, power[parent[w]] = fmax(power[parent[w]], cost(parent[w], w));
    for (int u = 0; u < nodes; u++) total += power[u];
    free(power), free(offer), free(inside);
    return total;
}

int main(int argc, char **argv) {
    if (argc != 4) return fprintf(stderr, "usage: relays SEED TRIES NOISE < instance\n"), 2;
    srand48(atol(argv[1]));
    read_instance();
    int *parent = malloc(nodes * sizeof *parent);
    double least = INFINITY;
    for (long try = 1; try <= atol(argv[2]); try++) {
        double total = grow(parent, atof(argv[3]));
        if (total >= least) continue;
        least = total;
        printf("tree");
        for (int w = 0; w < nodes; w++) printf(" %d", parent[w]);
        printf("\nmetric best_try %ld\n", try);
        fflush(stdout); /* or the tree may still be in a buffer when the budget ends */
    }
    return 0;
}
