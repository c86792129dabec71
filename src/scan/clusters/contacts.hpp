#pragma once

#include "base/parallel_sort.hpp"
#include "comm/exchange.hpp"
#include "scan/clusters/clusters.hpp"
#include "scan/clusters/recent_pairs.hpp"

namespace shardscan {

/// Sends contacts to the owners of their vertices, and returns those that arrive, ascending and
/// each once. emit(item, send) calls send(Contact) for each contact of an item. A small cache on
/// each thread drops most duplicates before they are sent.
template <class Emit>
Array<Contact> collect_contacts(Comm& comm, const Partition& owners, size_t items,
                                const Emit& emit) {
  PerThread<RecentPairs> recent(comm.team());
  const auto write = [&](size_t item, Outbox& out) {
    emit(item, [&](Contact contact) {
      RecentPairs& sent = recent[out.thread()];
      if (sent.contains(contact.vertex, contact.cluster)) return;
      sent.add(contact.vertex, contact.cluster);
      out.send(owners.owner(contact.vertex), contact);
    });
  };
  Array<Contact> contacts;
  size_t combined = 0;
  exchange<Contact>(comm, items, write, [&](std::span<const Contact> arrived) {
    comm.team().append(contacts, arrived);
    // Deduplicating whenever the array has doubled bounds its memory.
    if (contacts.size() < 2 * combined + comm.buffer_bytes() / sizeof(Contact)) return;
    sort_unique(comm.team(), contacts);
    combined = contacts.size();
  });
  sort_unique(comm.team(), contacts);
  return contacts;
}

}  // namespace shardscan
