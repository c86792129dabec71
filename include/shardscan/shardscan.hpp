#pragma once

// The whole library. A call that takes a communicator, or is made on a Graph, is collective: every
// rank passes the same options, and it throws Error on all ranks or on none. It uses more than one
// thread only if MPI was started with MPI_THREAD_FUNNELED or above. MPI_COMM_SELF also works when
// MPI is not running, and then uses threads freely.

#include "shardscan/csr.hpp"
#include "shardscan/edges.hpp"
#include "shardscan/error.hpp"
#include "shardscan/files.hpp"
#include "shardscan/generate.hpp"
#include "shardscan/graph.hpp"
#include "shardscan/json.hpp"
#include "shardscan/version.hpp"
