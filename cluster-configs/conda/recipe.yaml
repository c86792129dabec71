# One package for each MPI of variants.yaml, with the executable, the library, the Python package
# and Parquet. From the top of a checkout:
#   rattler-build build --recipe cluster-configs/conda --channel conda-forge
package:
  name: shardscan
  version: 1.3.0

source:
  path: ../..

build:
  number: 0
  string: mpi_${{ mpi }}_py${{ python | version_to_buildstring }}_0
  script:
    - >-
      cmake -S . -B build-package -G Ninja ${CMAKE_ARGS} -DCMAKE_BUILD_TYPE=Release
      -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib -DSHARDSCAN_ARROW=ON
      -DSHARDSCAN_PYTHON_MODULE=ON -DPython_EXECUTABLE="$PYTHON" -DSHARDSCAN_PYTHON_INSTALL_DIR="$SP_DIR"
    - cmake --build build-package --parallel "$CPU_COUNT"
    - cmake --install build-package

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake
    - ninja
  host:
    - ${{ mpi }}
    - libboost-devel
    - libboost-mpi
    - hdf5 * nompi*
    - libhwy
    - fmt
    - cli11
    - nlohmann_json
    - expat
    - libarchive
    - libutf8proc
    - muparser
    - scotch
    - isa-l
    - zlib
    - bzip2
    - liblzma-devel
    - zstd
    - libarrow >=21
    - libparquet
    - libgomp
    - python
    - pybind11
  run:
    - ${{ mpi }}
    - ${{ pin_compatible('libboost-mpi', upper_bound='x.x') }}
    - python
    - numpy >=1.23

tests:
  - script:
      - shardscan generate lfr --vertices 2000 -o edges.txt
      - shardscan convert edges.txt -o edges.parquet
      - shardscan cluster edges.parquet -o clusters.parquet
      - python -c "import shardscan; assert len(shardscan.cluster('edges.parquet').vertex) == 2000"

about:
  summary: Exact structural graph clustering (SCAN), on a laptop or across MPI ranks
