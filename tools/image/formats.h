// What the readers of the single formats share with image.c.
#pragma once

#include "tools/image/image.h"

// EXIF's numbering of the eight ways in which a picture may be stored.
enum { ORIENTATION_UPRIGHT = 1, ORIENTATION_LAST = 8 };

// A reader may leave a part of a picture in `image` when it fails.
bool image_decode_png(image_t *image, const uint8_t *data, size_t size, unsigned *orientation,
                      problem_t *problem);
bool image_decode_jpeg(image_t *image, const uint8_t *data, size_t size, unsigned *orientation,
                       problem_t *problem);

// `tiff` is an EXIF block from its byte-order mark on. Upright where it does not say.
unsigned image_exif_orientation(const uint8_t *tiff, size_t size);
bool image_turn_upright(image_t *image, unsigned orientation, problem_t *problem);
