// Both kinds of body, for code that is written once for the two.
#pragma once

#include "plane/body.hpp"
#include "space/body.hpp"
