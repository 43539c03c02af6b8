/* tiny_corpus FOLDER: three made-up subjects, for scripts/make-format-fixtures. */
#include "tests/support/support.h"

int main(int argc, char **argv) {
    if (argc != 2)
        return 2;
    write_made_up_corpus(argv[1], 3, 0.3);
    return tear_down(NULL);
}
