// FCL's least distance between an arm's links, for the benchmark to call. It is the query that MoveIt makes: meshes in
// OBBRSS hierarchies, a dynamic AABB tree over the links, and a running minimum that prunes each pair.
#include <fcl/broadphase/broadphase_dynamic_AABB_tree.h>
#include <fcl/geometry/bvh/BVH_model.h>
#include <fcl/narrowphase/distance.h>

#include <deque>
#include <limits>
#include <set>

namespace {

struct Part {
    int link;
    int frame;
    fcl::CollisionObjectd object;
};

struct Scene {
    std::deque<Part> parts;
    std::set<std::pair<int, int>> pairs;
    fcl::DynamicAABBTreeCollisionManagerd broad_phase;
    double least = 0;
};

int link_of(const fcl::CollisionObjectd* object) { return static_cast<const Part*>(object->getUserData())->link; }

bool measure_pair(fcl::CollisionObjectd* a, fcl::CollisionObjectd* b, void* data, double& /*bound*/) {
    Scene& scene = *static_cast<Scene*>(data);
    if (scene.pairs.count({link_of(a), link_of(b)}) > 0) {
        fcl::DistanceResultd result(scene.least);
        fcl::distance(a, b, fcl::DistanceRequestd(), result);
        scene.least = result.min_distance;
    }
    return scene.least <= 0;
}

}  // namespace

extern "C" {

Scene* scene_create() { return new Scene; }

void scene_destroy(Scene* scene) { delete scene; }

// Each triangle is nine coordinates, in the part's frame.
void scene_add_part(Scene* scene, int link, int frame, const double* triangles, int count) {
    auto mesh = std::make_shared<fcl::BVHModel<fcl::OBBRSSd>>();
    mesh->beginModel(count, 3 * count);
    for (const double* corners = triangles; corners < triangles + 9 * count; corners += 9) {
        mesh->addTriangle(fcl::Vector3d(corners), fcl::Vector3d(corners + 3), fcl::Vector3d(corners + 6));
    }
    mesh->endModel();
    Part& part = scene->parts.emplace_back(Part{link, frame, fcl::CollisionObjectd(mesh)});
    part.object.setUserData(&part);
    scene->broad_phase.registerObject(&part.object);
}

void scene_add_pair(Scene* scene, int first_link, int second_link) {
    scene->pairs.insert({first_link, second_link});
    scene->pairs.insert({second_link, first_link});
}

// Each frame's pose is twelve numbers: its three axes and its origin.
double scene_distance(Scene* scene, const double* poses) {
    for (Part& part : scene->parts) {
        const double* pose = poses + 12 * part.frame;
        part.object.setTransform(fcl::Matrix3d(Eigen::Map<const fcl::Matrix3d>(pose)), fcl::Vector3d(pose + 9));
        part.object.computeAABB();
    }
    scene->broad_phase.update();
    scene->least = std::numeric_limits<double>::max();
    scene->broad_phase.distance(scene, measure_pair);
    return scene->least;
}
}
