// A tracker and a viewer on the reference OpenIGTLink library, both on loopback. RealPeerTests builds and runs it.
#include <arpa/inet.h>
#include <igtlClientSocket.h>
#include <igtlOSUtil.h>
#include <igtlPointMessage.h>
#include <igtlPositionMessage.h>
#include <igtlServerSocket.h>
#include <igtlStatusMessage.h>
#include <igtlTrackingDataMessage.h>
#include <igtlTransformMessage.h>

#include <cstdio>
#include <cstdlib>
#include <string>
#include <thread>

// The library's own server listens on every interface.
struct LoopbackServer : igtl::ServerSocket {
  int Open() {
    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    m_SocketDescriptor = CreateSocket();
    if (bind(m_SocketDescriptor, reinterpret_cast<sockaddr*>(&address), sizeof address) || Listen(m_SocketDescriptor)) std::exit(1);
    return GetServerPort();
  }
};

void Send(igtl::Socket* socket, igtl::MessageBase* message, const char* device) {
  auto now = igtl::TimeStamp::New();
  now->GetTime();
  message->SetTimeStamp(now);
  message->SetDeviceName(device);
  message->Pack();
  socket->Send(message->GetPackPointer(), message->GetPackSize());
}

template <class Message>
typename Message::Pointer Body(igtl::Socket* socket, igtl::MessageHeader* header) {
  auto message = Message::New();
  message->SetMessageHeader(header);
  message->AllocatePack();
  socket->Receive(message->GetPackBodyPointer(), message->GetPackBodySize());
  if (!(message->Unpack(/* check the CRC */ 1) & igtl::MessageHeader::UNPACK_BODY)) std::exit(2);
  return message;
}

// The position, and the x axis, nudged so that no zero has a sign.
void Print(const char* type, const char* name, igtl::Matrix4x4& m) {
  std::printf("%s %s %.0f %.0f %.0f x %.0f %.0f %.0f\n", type, name,
              m[0][3], m[1][3], m[2][3], m[0][0] + 0.01, m[1][0] + 0.01, m[2][0] + 0.01);
}

// Prints one message, and returns its type; empty when the connection has ended.
std::string Receive(igtl::Socket* socket) {
  auto header = igtl::MessageHeader::New();
  header->InitPack();
  if (socket->Receive(header->GetPackPointer(), header->GetPackSize()) != header->GetPackSize()) return "";
  header->Unpack();
  const std::string type = header->GetDeviceType();
  igtl::Matrix4x4 matrix;
  if (type == "TRANSFORM") {
    Body<igtl::TransformMessage>(socket, header)->GetMatrix(matrix);
    Print("TRANSFORM", header->GetDeviceName(), matrix);
  } else if (type == "TDATA") {
    auto message = Body<igtl::TrackingDataMessage>(socket, header);
    for (int i = 0; i < message->GetNumberOfTrackingDataElements(); i++) {
      igtl::TrackingDataElement::Pointer element;
      message->GetTrackingDataElement(i, element);
      element->GetMatrix(matrix);
      Print("TDATA", element->GetName(), matrix);
    }
  } else if (type == "POINT") {
    igtl::PointElement::Pointer point;
    Body<igtl::PointMessage>(socket, header)->GetPointElement(0, point);
    float p[3];
    point->GetPosition(p);
    std::printf("POINT %s %s %g %g %g\n", point->GetName(), point->GetGroupName(), p[0], p[1], p[2]);
  } else if (type == "STATUS") {
    auto message = Body<igtl::StatusMessage>(socket, header);
    std::printf("STATUS %s %d %s\n", header->GetDeviceName(), message->GetCode(), message->GetErrorName());
  } else if (type == "STT_TDATA") {
    std::printf("STT_TDATA %d\n", Body<igtl::StartTrackingDataMessage>(socket, header)->GetResolution());
  } else {
    socket->Skip(header->GetBodySizeToRead());
    std::printf("%s\n", type.c_str());
  }
  return type;
}

// Each pose is a quarter turn about z.
void SendPoses(igtl::Socket* socket) {
  igtl::Matrix4x4 matrix = {{0, -1, 0, 10}, {1, 0, 0, 20}, {0, 0, 1, 30}, {0, 0, 0, 1}};
  auto transform = igtl::TransformMessage::New();
  transform->SetMatrix(matrix);
  Send(socket, transform, "AToTracker");

  auto position = igtl::PositionMessage::New();
  position->SetPosition(40, 50, 60);
  position->SetQuaternion(0, 0, 0.70710678f, 0.70710678f);
  Send(socket, position, "BToTracker");

  auto element = igtl::TrackingDataElement::New();
  element->SetName("CToTracker");
  element->SetType(igtl::TrackingDataElement::TYPE_6D);
  matrix[0][3] = 70;
  element->SetMatrix(matrix);
  auto tracking = igtl::TrackingDataMessage::New();
  tracking->AddTrackingDataElement(element);
  Send(socket, tracking, "Tracker");
}

int main(int count, char** arguments) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  if (count == 1) {
    LoopbackServer& server = *new LoopbackServer;
    std::printf("%d\n", server.Open());
    igtl::ClientSocket::Pointer socket = server.WaitForConnection(60000);
    if (socket.IsNull() || Receive(socket) != "STT_TDATA") return 3;
    std::thread([&] { for (;; igtl::Sleep(20)) SendPoses(socket); }).detach();
    while (!Receive(socket).empty()) {}
    std::_Exit(0);
  }

  // The viewer takes TRANSFORM for a while, and then asks for TDATA.
  auto socket = igtl::ClientSocket::New();
  if (socket->ConnectToServer("127.0.0.1", std::atoi(arguments[1]))) return 3;
  int transforms = 0;
  for (std::string type; !(type = Receive(socket)).empty();) {
    if (type == "TRANSFORM" && ++transforms == 30) Send(socket, igtl::StartTrackingDataMessage::New(), "Viewer");
  }
}
