#pragma once

#include <optional>

#include "base/vertex_set.hpp"
#include "comm/halo.hpp"

namespace shardscan {

/// The rows of a block that came in one message.
struct RowRun {
  /// Their places in the block.
  u32 begin, end;
  /// As RowCodec::pack wrote them. The runs of a block are in one buffer, in ascending order.
  const std::byte* bytes;
};

/// Serialises one kind of row. A row is a vertex's data of variable length, such as its neighbour
/// list.
class RowCodec {
 public:
  virtual ~RowCodec() = default;
  /// At the owner, on all threads. Writes the rows of some ascending vertices, and returns their
  /// end. It may overwrite kReadSlack bytes more.
  virtual std::byte* pack(std::span<const Local> vertices, std::byte* out) const = 0;
  /// On the main thread. Makes these runs the current block; they stay valid while it is in use.
  virtual void unpack(const Team& team, std::span<const RowRun> runs) = 0;
};

/// Brings the rows of some ghosts from their owners, in blocks that fit the message buffer. Each
/// row comes once, and is gone when the next block arrives. Every block holds an even share of each
/// owner's rows. A row is never split, so a block is larger if a single row is.
class RowPull {
 public:
  /// Collective. `wanted` holds local indices of ghosts, and their owners get a bit for each.
  /// most_bytes(ghost) bounds what its row takes in a message. A large pull takes larger blocks, if
  /// the buffer allows, until it has only `usual_blocks`.
  RowPull(Comm& comm, const Halo& halo, VertexSet wanted, u32 usual_blocks,
          FunctionRef<u64(Local)> most_bytes);

  /// At least one, and the same on every rank.
  [[nodiscard]] u32 blocks() const { return plan_.rounds; }
  // For the local indices of wanted ghosts, which they replace.
  /// The blocks in which their rows come.
  void find_blocks(std::span<Vertex> ghosts) const;
  /// The places of their rows in those blocks.
  void find_rows(std::span<Vertex> ghosts) const;

  /// Collective. Calls use(block) for each block in turn, once the codec has unpacked it, while the
  /// next one is in flight. `use` must not communicate.
  void run(Comm& comm, RowCodec& codec, FunctionRef<void(u32)> use) const;

 private:
  /// The bits that a peer has sent: those of its ghosts here, by its own local indices.
  struct Request {
    Array<u64> words;
    /// The local index there of our first mirror.
    u64 first_ghost = 0;
  };

  /// Where a message's rows go.
  struct Placement {
    u32 block;
    /// A row's place in the block, less its ghost's number, modulo 2^32.
    u32 shift;
  };

  [[nodiscard]] std::vector<PlannedMessage> cut_into_messages(
      int peer, const VertexSet& wanted, std::span<const u64> bytes_by_word,
      FunctionRef<u64(Local)> most_bytes) const;
  void send_requests(Comm& comm, const VertexSet& wanted, u32 usual_blocks,
                     std::vector<std::vector<PlannedMessage>>& asked);
  void place_rows();

  const Halo& halo_;
  /// A message's entries are local indices of the rank that receives it.
  MessagePlan plan_;
  /// By peer.
  std::vector<Request> requests_;
  /// Numbers the wanted ghosts, so that a message's are consecutive.
  std::optional<Renumbering> numbering_;
  /// Partitions those numbers among the incoming messages, in the order of their ghosts.
  Partition numbers_by_message_;
  /// In the same order.
  std::vector<Placement> placements_;
};

}  // namespace shardscan
