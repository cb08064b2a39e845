/* The stand-alone executable of `fpl build FILE GOAL`: its goals are its own. */
#include "standalone.h"

extern const Word own_request[];

void start_host(int count, char **arguments) {
    take_own_name(count, arguments);
    if (count > 1 && (count != 3 || strcmp(arguments[1], "--max-memory") != 0 || !megabytes_in(arguments[2]))) {
        complain("error: ", "the only option is --max-memory MB, with a whole number above 0");
        _exit(WRONG);
    }
    stand_alone(count > 1 ? arguments[2] : NULL);
    host.request = own_request;
}
