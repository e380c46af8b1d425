// Hides what differs between Fast DDS 2 and 3, and between Fast CDR 1 and 2.

#pragma once

#include <fastcdr/Cdr.h>
#include <fastcdr/FastBuffer.h>

#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/topic/TopicDataType.hpp>
#include <string>

#if __has_include(<fastdds/rtps/transport/UDPv4TransportDescriptor.hpp>)
#define FASTDDS_3
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.hpp>
#include <fastdds/utils/IPLocator.hpp>
namespace rtps = eprosima::fastdds::rtps;
#else
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>
#include <fastrtps/utils/IPLocator.h>
namespace rtps = eprosima::fastrtps::rtps;
#endif

namespace cdr = eprosima::fastcdr;
using namespace eprosima::fastdds::dds;

#ifdef FASTDDS_3
const ReturnCode_t ok = RETCODE_OK;
#else
const ReturnCode_t ok = ReturnCode_t::RETCODE_OK;
#endif

#if FASTCDR_VERSION_MAJOR >= 2
constexpr auto plain_cdr = cdr::CdrVersion::XCDRv1;
inline size_t length_of(const cdr::Cdr& stream) { return stream.get_serialized_data_length(); }
#else
constexpr auto plain_cdr = cdr::Cdr::DDS_CDR;
inline size_t length_of(const cdr::Cdr& stream) { return stream.getSerializedDataLength(); }
#endif

// A topic type without a key, for a Message that has write(Cdr&) and read(Cdr&).
template <typename Message> class CdrType : public TopicDataType {
public:
    CdrType(const std::string& name, cdr::Cdr::Endianness order) : order_(order) {
#ifdef FASTDDS_3
        set_name(name);
        max_serialized_type_size = max_size;
#else
        setName(name.c_str());
        m_typeSize = max_size;
        auto_fill_type_object(false);
        auto_fill_type_information(false);
#endif
    }

#ifdef FASTDDS_3
    bool serialize(const void* data, rtps::SerializedPayload_t& payload, DataRepresentationId_t) override {
        return write(data, payload);
    }
    bool deserialize(rtps::SerializedPayload_t& payload, void* data) override { return read(payload, data); }
    uint32_t calculate_serialized_size(const void*, DataRepresentationId_t) override { return max_size; }
    void* create_data() override { return new Message(); }
    void delete_data(void* data) override { delete static_cast<Message*>(data); }
    bool compute_key(rtps::SerializedPayload_t&, rtps::InstanceHandle_t&, bool) override { return false; }
    bool compute_key(const void*, rtps::InstanceHandle_t&, bool) override { return false; }
#else
    bool serialize(void* data, rtps::SerializedPayload_t* payload) override { return write(data, *payload); }
    bool deserialize(rtps::SerializedPayload_t* payload, void* data) override { return read(*payload, data); }
    std::function<uint32_t()> getSerializedSizeProvider(void*) override {
        return [] { return max_size; };
    }
    void* createData() override { return new Message(); }
    void deleteData(void* data) override { delete static_cast<Message*>(data); }
    bool getKey(void*, rtps::InstanceHandle_t*, bool) override { return false; }
#endif

private:
    static constexpr uint32_t max_size = 256;

    bool write(const void* data, rtps::SerializedPayload_t& payload) const {
        cdr::FastBuffer buffer(reinterpret_cast<char*>(payload.data), payload.max_size);
        cdr::Cdr out(buffer, order_, plain_cdr);
        static_cast<const Message*>(data)->write(out.serialize_encapsulation());
        payload.length = static_cast<uint32_t>(length_of(out));
        return true;
    }

    bool read(rtps::SerializedPayload_t& payload, void* data) const {
        cdr::FastBuffer buffer(reinterpret_cast<char*>(payload.data), payload.length);
        cdr::Cdr in(buffer, cdr::Cdr::DEFAULT_ENDIAN, plain_cdr);
        static_cast<Message*>(data)->read(in.read_encapsulation());
        return true;
    }

    cdr::Cdr::Endianness order_;
};
