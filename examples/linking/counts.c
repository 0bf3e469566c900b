// Prints the counts of a program that was compiled to an object.

#include "bell.h"

#include <stdio.h>

int main(void) {
  QmlirOptions options = {.shots = 1000, .seed = 1};
  QmlirResult *result = qmlirExecute(qmlir_bell, options);
  const char *error = qmlirError(result);
  if (error)
    fprintf(stderr, "%s\n", error);
  for (size_t i = 0; i < qmlirSize(result); ++i)
    printf("%s %llu\n", qmlirKey(result, i),
           (unsigned long long)qmlirCount(result, i));
  qmlirFree(result);
  return error != NULL;
}
